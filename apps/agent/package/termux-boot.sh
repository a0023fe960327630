#!/data/data/com.termux/files/usr/bin/sh
# For the Termux:Boot app. "tunefarm agent --service" installs it, and writes the scripts that it starts.

# Else Android stops the processor when the screen goes off.
termux-wake-lock

for script in "${XDG_CONFIG_HOME:-$HOME/.config}"/tunefarm/agents/*.sh; do
  [ -f "$script" ] || continue
  while :; do
    sh "$script"
    # Status 2 is a refusal, such as a revoked token, which starting again does not mend.
    case $? in 0 | 2) break ;; esac
    sleep 5
  done >"${script%.sh}.log" 2>&1 &
done
wait
