// What an exported bundle offers an app, read from the exports themselves.
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Bundle } from '@tunefarm/bundle';
import { writeBundle } from '../../../apps/coordinator/src/bundles/formats/write.ts';
import { root } from '../../../scripts/workspace.mjs';
import { run } from '../../bundles/compile.ts';
import { scratchDirectory } from '../../support/processes.ts';
import { leaves, type Outline } from './outline.ts';

const found = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, name]) => name!);
/** Without comments and literals, where a kernel's own source has names that look like ours. */
const bareCode = (text: string) => text.replace(/\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'/g, '');

/** The types that a declaration file exports. An interface has its members, which `all` holds. */
function typesOf(declarations: string, all: string): Outline {
  const listed = found(declarations, /^export (?:type )?\{(.*?)\}/gms).flatMap((list) => list.split(','));
  const names = [...listed, ...found(declarations, /^export (?:interface|type) (\w+)/gm)];
  return Object.fromEntries(
    names
      .flatMap((name) => found(name.trim(), /(\w+)$/g))
      .map((name) => {
        const [body = ''] = found(all, new RegExp(`^export interface ${name}\\b[^\\n]*\\n(.*?)^\\}`, 'gms'));
        return [name, leaves(found(body, /^ {2,4}(?:readonly )?(\w+)\??[:(]/gm))];
      }),
  );
}

export async function nodeOutline(bundle: Bundle): Promise<Outline> {
  const scratch = scratchDirectory();
  try {
    writeFileSync(join(scratch.path, 'package.tgz'), writeBundle(bundle, 'npm'));
    await run(scratch.path, 'tar', ['xzf', 'package.tgz']);
    symlinkSync(join(root, 'node_modules'), join(scratch.path, 'node_modules'));
    const folder = join(scratch.path, 'package');
    const read = (path: string) => readFileSync(join(folder, path), 'utf8');
    const { exports } = JSON.parse(read('package.json'));
    async function entryOf(entry: string, declarations: string, all: string): Promise<Outline> {
      const script = `import('${bundle.name}${entry}').then((found) => console.log(...Object.keys(found)))`;
      const values = (await run(folder, process.execPath, ['-e', script])).trim().split(' ');
      return { values: leaves(values), declared: typesOf(declarations, all) };
    }
    const types = readdirSync(join(folder, 'types'), { recursive: true, encoding: 'utf8' })
      .filter((path) => path.endsWith('.d.ts'))
      .map((path) => read(join('types', path)));
    return {
      ...leaves(Object.keys(exports)),
      '.': await entryOf('', read('index.d.ts') + read('types/index.d.ts'), types.join('\n')),
      './run': await entryOf('/run', read('run.d.ts'), read('run.d.ts')),
    };
  } finally {
    scratch.remove();
  }
}

/** Public names have one underscore after tf. A function is kept with its types, without its parameters' names. */
export function cOutline(bundle: Bundle): Outline {
  const header = bareCode(writeBundle(bundle, 'c') as string);
  const outline = leaves([...new Set(found(header, /\b((?:tf|TF)_[^\W_]\w*)/g))].sort());
  for (const [, result, name, parameters] of header.matchAll(
    /^static inline ([\w *]+?)\b(tf_[a-z]\w*)\(([^)]*)\)/gm,
  )) {
    const types = parameters!.split(',').map((each) => each.trim().replace(/\s*\b\w+$/, ''));
    outline[name!] = leaves([`${result!.trim()} (${types.join(', ')})`]);
  }
  return outline;
}
