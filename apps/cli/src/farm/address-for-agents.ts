interface Reach {
  /** The farm listens on loopback alone. */
  loopbackOnly: boolean;
  /** The name of the farm's machine, where this command runs on it. A loopback --url may be a tunnel. */
  machine?: string;
}

/** The address for the command that adds a device, and what to do where another machine cannot use it. */
export function addressForAgents(
  url: string,
  { loopbackOnly, machine }: Reach,
): { url: string; advice?: string } {
  const loopback = /(?<=\/\/)(127\.[\d.]+|localhost|\[::1\])(?=[:/]|$)/;
  if (!loopback.test(url)) return { url };
  if (loopbackOnly)
    return {
      url,
      advice: 'For another machine, start the farm with --host 0.0.0.0, and ask for a token again.',
    };
  // A certificate would not hold for another name.
  if (machine === undefined || url.startsWith('https:'))
    return { url, advice: "For another machine, put the farm's network name in both URLs." };
  return {
    url: url.replace(loopback, machine),
    advice: `If that machine does not know the name ${machine}, put this one's IP address in both URLs.`,
  };
}
