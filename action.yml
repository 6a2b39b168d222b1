name: certify verify
description: Check QKD key-length certificates, and fail when a claim, a signature or the policy does not hold

inputs:
  paths:
    description: Certificates, or folders to search for *.json, one on each line
    required: true
  policy:
    description: A policy file
    default: ""
  signers:
    description: An OpenSSH allowed_signers file
    default: ""
  junit:
    description: Where to write the results as JUnit XML
    default: ""
  xunit:
    description: The same, in the stricter schema of Jenkins's xUnit plugin
    default: ""
  python-version:
    description: The Python that runs the verifier, 3.11 or later
    default: "3.12"

# Inputs reach the scripts through the environment alone, so none is ever read as shell code.
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: ${{ inputs.python-version }}
        update-environment: false

    - name: Install the verifier
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        # -I keeps the checked repository's own modules off the import path.
        venv="$RUNNER_TEMP/qkd-certify"
        "$PYTHON" -I -m venv --clear --without-pip "$venv"
        "$PYTHON" -I -m pip --python "$venv" install --quiet -r "$GITHUB_ACTION_PATH/requirements-verifier.txt"
        "$PYTHON" -I -m pip --python "$venv" install --quiet --no-deps "$GITHUB_ACTION_PATH"

    - name: Verify
      shell: bash
      env:
        CERTIFY_PATHS: ${{ inputs.paths }}
        CERTIFY_POLICY: ${{ inputs.policy }}
        CERTIFY_SIGNERS: ${{ inputs.signers }}
        CERTIFY_JUNIT: ${{ inputs.junit }}
        CERTIFY_XUNIT: ${{ inputs.xunit }}
      run: |
        scripts="$RUNNER_TEMP/qkd-certify/bin"
        if [ ! -d "$scripts" ]; then scripts="$RUNNER_TEMP/qkd-certify/Scripts"; fi
        arguments=(verify)
        if [ -n "$CERTIFY_POLICY" ]; then arguments+=("--policy=$CERTIFY_POLICY"); fi
        if [ -n "$CERTIFY_SIGNERS" ]; then arguments+=("--signers=$CERTIFY_SIGNERS"); fi
        if [ -n "$CERTIFY_JUNIT" ]; then arguments+=("--junit=$CERTIFY_JUNIT"); fi
        if [ -n "$CERTIFY_XUNIT" ]; then arguments+=("--xunit=$CERTIFY_XUNIT"); fi
        arguments+=(--)
        while read -r path; do
          if [ -n "$path" ]; then arguments+=("$path"); fi
        done <<< "${CERTIFY_PATHS//$'\r'/}"
        "$scripts/certify" "${arguments[@]}"
