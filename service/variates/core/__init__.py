"""The stream, portable maths and the spec machinery that every type stands on."""
