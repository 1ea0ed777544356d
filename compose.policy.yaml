# Part of compose.yaml, which says why it is a file of its own. Here `.` is the folder that POLICY is in.
secrets:
  resolved-policy-folder: {file: .}
