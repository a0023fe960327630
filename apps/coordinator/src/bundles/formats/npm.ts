import { gzipSync } from 'node:zlib';
import type { Bundle } from '@tunefarm/bundle';
import { createTar } from 'nanotar';
import { libraries } from '../../generated/libraries.ts';
import { writeJson } from './json.ts';

/** The date that npm itself gives the files of a package, so that the same files give the same bytes. */
const packedAt = Date.UTC(1985, 9, 26, 8, 15);

function manifest({ name, version, checksum }: Bundle): object {
  return {
    name,
    version: version === 0 ? `0.0.0-sha256-${checksum.slice(0, 12)}` : `${version}.0.0`,
    description: 'Tuned kernels, exported by tunefarm',
    type: 'module',
    exports: {
      '.': { types: './index.d.ts', default: './index.js' },
      './run': { types: './run.d.ts', default: './run.js' },
      './bundle.json': './bundle.json',
    },
    // Only ./run needs it.
    optionalDependencies: { koffi: libraries.koffiVersion },
  };
}

// As text, because "__proto__" in an object literal is not a key. It is parsed faster, too.
const indexCode = (bundle: Bundle) => `import { readBundle } from './lookup.js';

export * from './lookup.js';
export const bundle = readBundle(${JSON.stringify(JSON.stringify(bundle))});
`;

function indexTypes({ operations }: Bundle): string {
  const members = operations.map(({ name, defaults }) => {
    const values = Object.entries(defaults).map(([key, value]) => `${JSON.stringify(key)}?: ${typeof value}`);
    return `  ${JSON.stringify(name)}: { ${values.join('; ')} };`;
  });
  return `import type { Bundle } from './types/index.js';

export * from './types/index.js';

/** What \`lookup\` takes as a problem, for each operation of this bundle. */
export type Problems = {
${members.join('\n')}
};

export declare const bundle: Bundle<Problems>;
`;
}

/** A tarball for `npm install`. */
export function writeNpmPackage(bundle: Bundle): Uint8Array {
  const files = {
    'package.json': `${JSON.stringify(manifest(bundle), null, 2)}\n`,
    'bundle.json': writeJson(bundle),
    'index.js': indexCode(bundle),
    'index.d.ts': indexTypes(bundle),
    'lookup.js': libraries.lookup,
    'run.js': libraries.run,
    'run.d.ts': `${libraries.runTypes}\nexport declare const openDevice: OpenDevice;\n`,
    ...Object.fromEntries(
      Object.entries(libraries.lookupTypes).map(([path, text]) => [`types/${path}`, text]),
    ),
  };
  const entries = Object.entries(files).map(([path, data]) => ({ name: `package/${path}`, data }));
  return gzipSync(createTar(entries, { attrs: { mtime: packedAt, mode: '644' } }));
}
