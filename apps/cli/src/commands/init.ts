import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { initSpec } from '@tunefarm/formats';
import { InputError } from '@tunefarm/plan';
import { writeWhole } from '../files.ts';
import { filesAround } from '../kernel-argument.ts';
import { note, shellWord } from '../print/text.ts';

export async function run(
  source: string,
  options: { kernel?: string; out?: string; force?: boolean },
): Promise<void> {
  const spec = initSpec(source, filesAround(source).readFile, options.kernel);
  if (options.out === '-') return void process.stdout.write(spec);
  const out = options.out ?? `${source.replace(/\.\w+$/, '')}.yaml`;
  if (dirname(resolve(out)) !== dirname(resolve(source))) {
    throw new InputError(
      `The spec names its source by a relative path, so --out must be in the folder of ${source}.`,
    );
  }
  if (resolve(out) === resolve(source))
    throw new InputError(`${source} is the source itself. Give another --out.`);
  if (existsSync(out) && !options.force)
    throw new InputError(`${out} exists already. Give --force to replace it, or --out.`);
  writeWhole(out, spec);
  note(
    `Wrote ${out}. Its sizes and values are guesses: check them, then run\n  tunefarm tune ${shellWord(out)}`,
  );
}
