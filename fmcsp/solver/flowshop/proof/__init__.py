"""`exact`, `auto` and their kernels. docs/proof.md says why the proof is right."""
