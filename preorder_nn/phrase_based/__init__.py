"""Statistical translation systems, on Thot's embedded decoder or on an installation of Moses."""
