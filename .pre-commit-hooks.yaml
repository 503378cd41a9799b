# Both hooks run on the whole project: a run on the staged names alone would shrink shared outputs.
# They use the codegen on PATH, so that the hook and the build never disagree on its version.
- id: codegen
  name: codegen
  description: Regenerates, and fails if any file was written or removed.
  entry: codegen --exit-code
  language: system
  pass_filenames: false
  always_run: true
- id: codegen-check
  name: codegen check
  description: Fails with a diff if generated code is out of date. Writes nothing.
  entry: codegen --check
  language: system
  pass_filenames: false
  always_run: true
