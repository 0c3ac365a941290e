# Ends the job of "diadem lead" if lead itself dies or stops. Lead writes a line each second, and
# "done" once it has ended the job.
job=$1 silent_seconds=$2 grace_tenths=$3

# Signals each live process of the job's session, or without /proc the job. Fails if there is none.
signal() {
  [ -e /proc/self/stat ] || { kill -s "$1" "$job"; return; }
  which=$1 found=1
  for file in /proc/[0-9]*/stat; do
    read -r stat <"$file" || continue
    # shellcheck disable=SC2086 # The fields after the name: state, parent, group and session.
    set -- ${stat##*) }
    if [ "$1" != Z ] && { [ "$4" = "$job" ] || [ "${stat%% *}" = "$job" ]; }; then
      kill -s "$which" "${stat%% *}" && found=0
    fi
  done
  return $found
}

# A shell's read has no timeout, so a clock writes to the same pipe.
{
  while sleep 1; do echo tick; done &
  cat
  kill $!
  echo gone
} | {
  ticks=0
  while read -r word; do
    case $word in
      done) exit ;;
      gone) break ;;
      tick) [ $((ticks += 1)) -le "$silent_seconds" ] || break ;;
      *) ticks=0 ;;
    esac
  done
  signal TERM
  while [ $((grace_tenths -= 1)) -ge 0 ] && sleep 0.1 && signal 0; do :; done
  signal KILL && signal KILL
}
