"""Running slow calls in a supervised process, and waiting for them on a background thread."""
