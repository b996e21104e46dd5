"""Tables as files: reading what people saved, writing results."""
