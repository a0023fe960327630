import { createReadStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { startEmbeddedPostgres } from '@tunefarm/coordinator/postgres';
import { restoreBackup } from '@tunefarm/db';
import { InputError, messageOf } from '@tunefarm/plan';
import { tryLock } from '@tunefarm/plan/process';
import { farmLock, openDataDirectory } from '../farm/data-directory.ts';
import { formatCount, note } from '../print/text.ts';

export async function run(file: string, { data }: { data?: string }): Promise<void> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new InputError(`Cannot read ${file}: there is no such file.`);
  const directory = openDataDirectory(data);
  const release = tryLock(farmLock(directory));
  if (!release) throw new InputError(`A farm is running on ${directory}. Stop it first.`);
  const { DATABASE_URL } = process.env;
  const postgres = DATABASE_URL ? null : await startEmbeddedPostgres(directory);
  try {
    // A failure of either stream reaches whoever reads the last.
    const backup = pipeline(createReadStream(file), createGunzip(), () => {});
    const { sweeps, trials } = await restoreBackup(postgres?.url ?? DATABASE_URL!, backup);
    note(
      `Restored ${formatCount(sweeps)} sweeps with ${formatCount(trials)} trials. The old tokens work again.`,
    );
  } catch (error) {
    const isDamaged = /^(Z_|22|23)/.test(String((error as NodeJS.ErrnoException).code));
    if (!isDamaged && !(error instanceof InputError)) throw error;
    const cause = isDamaged
      ? `It is damaged, cut off, or no backup (${messageOf(error)}).`
      : messageOf(error);
    throw new InputError(`Nothing was restored from ${file}. ${cause}`);
  } finally {
    await postgres?.stop();
    release();
  }
}
