// The slim agent that the coordinator hands out: dist/agent/common, and koffi's native part for each platform.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parseTar } from 'nanotar';
import { bundleEntries, root } from '../../../scripts/bundle-entries.mjs';
import { notices, packagesOf } from './notices.mjs';

const platforms = [
  'android-arm64',
  'darwin-arm64',
  'darwin-x64',
  'linux-arm',
  'linux-arm64',
  'linux-x64',
  'win32-x64',
];
/** The rest of koffi is its C++ source and its manual. */
const koffiFiles = [
  'package.json',
  'LICENSE.txt',
  'index.js',
  'src/koffi/index.js',
  'src/koffi/src/static.js',
];

const readJson = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));

/** npm installs only this machine's, and a lab's devices may have no route to a registry. */
function fetchNatives() {
  const cache = join(root, 'node_modules', '.cache', 'tunefarm', 'natives');
  const { packages } = readJson('package-lock.json');
  const natives = platforms.map((platform) => {
    const name = `@koromix/koffi-${platform}`;
    const { version, integrity } = packages[`node_modules/${name}`];
    const path = join(cache, `koromix-koffi-${platform}-${version}.tgz`);
    const isThere = () =>
      existsSync(path) &&
      `sha512-${createHash('sha512').update(readFileSync(path)).digest('base64')}` === integrity;
    return { platform, name, version, path, isThere };
  });
  const missing = natives.filter(({ isThere }) => !isThere());
  if (missing.length > 0) {
    mkdirSync(cache, { recursive: true });
    const specs = missing.map(({ name, version }) => `${name}@${version}`);
    const options = { cwd: cache, timeout: 60_000, stdio: 'ignore', shell: process.platform === 'win32' };
    spawnSync(
      'npm',
      ['pack', '--prefer-offline', '--fetch-retries=0', '--pack-destination=.', ...specs],
      options,
    );
  }
  const lacking = missing.filter(({ isThere }) => !isThere());
  if (lacking.length > 0) {
    const names = lacking.map(({ platform }) => platform).join(', ');
    console.error(`Could not fetch koffi for ${names}. Agents there will need a C compiler.`);
  }
  return natives.filter((native) => !lacking.includes(native));
}

function unpackNative({ name, version, platform, path }, folder) {
  const place = (base) => join(base, 'node_modules', name);
  const manifest = join(place(join(folder, platform)), 'package.json');
  if (existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8')).version === version) return;
  const draft = join(folder, `draft-${process.pid}`);
  for (const { name: entry, type, data } of parseTar(gunzipSync(readFileSync(path)))) {
    if (type !== 'file') continue;
    const target = join(place(draft), entry.replace(/^package\//, ''));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, data ?? '');
  }
  rmSync(join(folder, platform), { recursive: true, force: true });
  renameSync(draft, join(folder, platform));
}

export async function buildAgent(folder) {
  const common = join(folder, 'common');
  const copy = (from, to) => cpSync(join(root, from), join(common, to), { recursive: true });
  const { inputs } = await bundleEntries([], common, {
    entryPoints: { agent: 'apps/cli/src/agent/main.ts', runner: 'packages/runner/src/main.ts' },
    splitting: false,
  });
  copy('apps/agent/package', '.');
  copy('LICENSE', 'LICENSE');
  writeFileSync(join(common, 'THIRD-PARTY-NOTICES.txt'), notices(packagesOf(inputs)));
  for (const name of ['runner', 'bundle']) copy(`packages/${name}/c`, `source/${name}/c`);
  for (const file of koffiFiles) copy(`node_modules/koffi/${file}`, `node_modules/koffi/${file}`);
  const { version, license, engines } = readJson('package.json');
  const manifest = { name: 'tunefarm-agent', version, license, engines, type: 'module' };
  writeFileSync(join(common, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);

  for (const native of fetchNatives()) unpackNative(native, folder);
  const own = `${process.platform}-${process.arch}`;
  const installed = join('node_modules', '@koromix', `koffi-${own}`);
  if (!existsSync(join(folder, own)) && existsSync(join(root, installed)))
    cpSync(join(root, installed), join(folder, own, installed), { recursive: true });
}
