"""`exact`, `auto` and their kernels. docs/research/proof.md says why the proof is right."""
