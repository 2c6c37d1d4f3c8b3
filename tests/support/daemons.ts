const QUIET = '</dev/null >/dev/null 2>&1';

/** Shell lines that each start one process which shows no CMDTEST_ID, and append its id to a file. */
export const daemons = {
  titled: (pids) => `setsid perl -e '$0 = "titled" . " " x 9999; sleep 60' ${QUIET} & echo $! >>${pids}`,
  bare: (pids) => `env -i setsid sleep 61 ${QUIET} & echo $! >>${pids}`,
  regrouped: (pids) => `env -i perl -e 'setpgrp; exec "sleep", 62' ${QUIET} & echo $! >>${pids}`,
};
