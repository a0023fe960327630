// The licences of the packages whose code the build copies into ours.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from '../../../scripts/workspace.mjs';

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** The folders of the installed packages that hold these files. */
export function packagesOf(files) {
  const folderOf = (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [];
  return files.flatMap(folderOf).map((folder) => join(root, folder));
}

/** All that a workspace depends on, for one whose bundler does not say what it used. */
export function dependenciesOf(workspace) {
  const folders = new Set([join(root, workspace)]);
  for (const folder of folders)
    for (const name of Object.keys(manifestOf(folder).dependencies ?? {})) folders.add(locate(name, folder));
  return [...folders].filter((folder) => !manifestOf(folder).name.startsWith('@tunefarm/'));
}

function locate(name, from) {
  const folder = join(from, 'node_modules', name);
  if (existsSync(folder)) return folder;
  if (dirname(from) === from) throw new Error(`${name} is not installed. Run "npm install".`);
  return locate(name, dirname(from));
}

function noticeOf(folder) {
  const { name, version, license, author } = manifestOf(folder);
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|notice)/i.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), 'utf8').trim());
  if (texts.length === 0) {
    if (!license) throw new Error(`${name} names no licence, so it cannot be bundled.`);
    const by = author ? ` Its author is ${author.name ?? author}.` : '';
    texts.push(`The package names this licence, and holds no text of it.${by}`);
  }
  return [`${name} ${version}${license ? ` (${license})` : ''}`, ...texts].join('\n\n');
}

export function notices(folders) {
  const heading = 'This build of tunefarm may hold code of the following packages, under their own licences.';
  const each = new Set([...new Set(folders)].map(noticeOf).sort());
  return `${[heading, ...each].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
