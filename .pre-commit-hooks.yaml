# Each hook runs once a commit on the whole project: a run on the staged names would shrink shared outputs.
# No hook names its stages: pre-commit 4 warns of their old names, and versions before 3.2 refuse the new ones.

# These use the codegen on PATH, so that the hook and the build never disagree on its version.
- id: codegen
  name: codegen
  description: Regenerates, and fails if any file was written or removed.
  entry: codegen --hook --exit-code
  language: system
  pass_filenames: false
  always_run: true
- id: codegen-check
  name: codegen check
  description: Fails with a diff if generated code is out of date. Writes nothing.
  entry: codegen --hook --check
  language: system
  pass_filenames: false
  always_run: true
- id: codegen-blocks
  name: codegen blocks
  description: Patches headers only, for projects whose generated files lie in the build folder.
  entry: codegen --hook --only blocks --exit-code
  language: system
  pass_filenames: false
  always_run: true

# These install their own, with a libclang.
- id: codegen-pip
  name: codegen
  description: Regenerates, and fails if any file was written or removed.
  entry: codegen --hook --exit-code
  language: python
  pass_filenames: false
  always_run: true
- id: codegen-check-pip
  name: codegen check
  description: Fails with a diff if generated code is out of date. Writes nothing.
  entry: codegen --hook --check
  language: python
  pass_filenames: false
  always_run: true
- id: codegen-blocks-pip
  name: codegen blocks
  description: Patches headers only, for projects whose generated files lie in the build folder.
  entry: codegen --hook --only blocks --exit-code
  language: python
  pass_filenames: false
  always_run: true
