import { join } from 'node:path';
import { connect, runAgent } from '@tunefarm/agent';
import type { Labels } from '@tunefarm/plan';
import { openDataDirectory } from '../farm/data-directory.ts';
import { noDriverAdvice, openLocalDevices } from '../farm/local-devices.ts';
import { onInterrupt } from '../interrupt.ts';
import { note } from '../print/text.ts';

export async function run(options: {
  url: string;
  token: string;
  label?: Labels;
  data?: string;
}): Promise<void> {
  const signal = onInterrupt();
  const connection = connect(options.url, options.token.trim());
  const directory = join(openDataDirectory(options.data), 'agent');
  const devices = await openLocalDevices();
  if (devices.length === 0) throw new Error(noDriverAdvice);
  await runAgent({
    connection,
    devices,
    labels: options.label ?? {},
    directory,
    signal,
    log: note,
    onEnrolled(enrolled) {
      for (const { id, name } of enrolled) note(`Enrolled at ${connection.url} as device ${id}: ${name}`);
    },
  });
}
