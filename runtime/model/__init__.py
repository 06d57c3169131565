"""The model as the user states it: vocabulary, builder and files."""
