/** Text as one word of a POSIX shell. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * What a user pastes to enrol a machine. More flags of `tunefarm agent` may follow it. The token passes through
 * a pipe, so that it shows in no URL and no list of processes.
 */
export function enrolCommand(url: string, token: string): string {
  const header = shellWord(`authorization: Bearer ${token}`);
  const download = `curl -gfsSH @- ${shellWord(`${url}/agent/install`)}`;
  return `echo ${header} | ${download} | sh -s -- --url ${shellWord(url)}`;
}
