import { createReadStream, createWriteStream, existsSync, renameSync, rmSync } from 'node:fs';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { InputError, messageOf } from '@tunefarm/plan';
import { type FarmOptions, withFarm } from '../farm/with-farm.ts';
import { note } from '../print/text.ts';

export async function run(file: string, options: FarmOptions & { force?: boolean }): Promise<void> {
  if (existsSync(file) && !options.force) throw new InputError(`${file} exists. Give --force to replace it.`);
  // The last good backup stays until the new one is known to be whole.
  const draft = `${file}.${process.pid}.new`;
  try {
    await withFarm(options, { agent: false }, async (farm) => {
      const { body } = await farm.request('/backup');
      await pipeline(body!, createWriteStream(draft, { mode: 0o600, flush: true }));
    });
    await pipeline(
      createReadStream(draft),
      createGunzip(),
      new Writable({ write: (_chunk, _encoding, done) => done() }),
    );
    renameSync(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).path !== draft) throw error;
    throw new InputError(`Cannot write ${file}: ${messageOf(error).replace(/, \w+ '.*/, '')}.`);
  } finally {
    rmSync(draft, { force: true });
  }
  note(`The farm is saved in ${file}. "tunefarm restore" puts it into a new one.`);
}
