#!/bin/sh
# Installs the farm's own agent, and starts it with the arguments that this script is given.
# The coordinator sets TUNEFARM_TOKEN ahead of it, to the token that asked for it.
set -eu

fail() {
  echo "Error: $1" >&2
  exit 2
}

has_node() {
  node -e 'const [major, minor] = process.versions.node.split(".").map(Number);
    process.exit(major > 20 || (major === 20 && minor >= 19) ? 0 : 1)' 2>/dev/null
}

# The token goes through a pipe, because other users can see a command's arguments.
download() {
  for url in $urls; do
    echo "authorization: Bearer $TUNEFARM_TOKEN" |
      curl -gfsSH @- ${ca:+--cacert "$ca"} -o "$2" "${url%/}$1" && return
  done
  return 1
}

# In a function, so that a download of this script that breaks off runs nothing.
main() {
  urls='' ca=${TUNEFARM_CA:-} last=''
  for word; do
    case $last=$word in
      --url=*) urls="$urls $word" ;;
      --ca=*) ca=$word ;;
    esac
    case $word in
      --url=*) urls="$urls ${word#*=}" ;;
      --ca=*) ca=${word#*=} ;;
    esac
    last=$word
  done
  urls=$(echo "${urls:-${TUNEFARM_URL:-}}" | tr , ' ')
  [ -n "$urls" ] || fail "Give the farm's address: sh -s -- --url http://HOST:7411"

  if ! has_node && [ -n "${TERMUX_VERSION:-}" ]; then pkg install -y nodejs-lts || true; fi
  has_node || fail "The agent needs Node 20.19 or later (https://nodejs.org).
A device without Node can be driven from another machine: add --ssh HOST or --adb SERIAL there."

  home=${XDG_DATA_HOME:-$HOME/.local/share}/tunefarm-agent
  mkdir -p "$home"
  draft=$(mktemp -d "$home.XXXXXX")
  trap 'rm -rf "$draft"' EXIT
  platform=$(node -p 'process.platform + "-" + process.arch')
  download "/agent/package/$platform" "$draft/agent.tgz" || fail "Cannot download the agent."
  tar -xzf "$draft/agent.tgz" -C "$draft"
  mv "$home" "$draft/old"
  mv "$draft/tunefarm-agent" "$home"
  rm -rf "$draft"
  echo "Installed the agent in $home." >&2

  export TUNEFARM_TOKEN
  exec node "$home/agent.mjs" "$@"
}

main "$@" </dev/null
