"""What is drawn and from where: meshes, cameras, tours and the built-in town."""
