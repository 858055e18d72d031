#!/bin/sh
# Stops with a remedy unless Node.js 20 or later, and npm, are on PATH.
if ! command -v npm >/dev/null 2>&1 || ! node -e 'process.exit(parseInt(process.versions.node) >= 20 ? 0 : 1)' 2>/dev/null; then
  echo "Specula needs Node.js 20 or later, with npm. Install it, and run make again." >&2
  exit 1
fi
