"""What the dashboard's pages share, and the command line. Not a public interface."""
