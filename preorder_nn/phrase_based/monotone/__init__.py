"""Our own engine, for text that is in the target's order already: it never jumps, and so is fast."""
