import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { root } from './workspace.mjs';

export { root };

/** Each runs as a process or thread of its own, so each needs a file of its own. */
export const entries = {
  main: 'apps/cli/src/main.ts',
  runner: 'packages/runner/src/main.ts',
  planner: 'apps/coordinator/src/planner/main.ts',
};

/** Prisma ships its query compiler as 2 MB of base64, which Node would parse as JavaScript at every start. */
const prismaWasmAsFile = {
  name: 'prisma-wasm-as-file',
  setup(plugin) {
    plugin.onLoad({ filter: /\.wasm-base64\.mjs$/, namespace: 'file' }, () => ({
      contents: `import { readFileSync } from 'node:fs';
        import file from 'query-compiler.wasm';
        export const wasm = readFileSync(new URL(file, import.meta.url));`,
    }));
    plugin.onResolve({ filter: /^query-compiler\.wasm$/ }, ({ path, importer }) => ({
      path,
      namespace: 'wasm',
      pluginData: importer,
    }));
    plugin.onLoad({ filter: /./, namespace: 'wasm' }, async ({ pluginData }) => ({
      contents: Buffer.from((await import(pathToFileURL(pluginData).href)).wasm, 'base64'),
      loader: 'file',
    }));
  },
};

/** Bundles the named entries into `outdir`, as NAME.mjs. Returns the files that it read and wrote. */
export async function bundleEntries(names, outdir, settings = {}) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: Object.fromEntries(names.map((name) => [name, entries[name]])),
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    // A command loads only its own code, so that --help does not wait for the coordinator's.
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    assetNames: 'chunks/[name]-[hash]',
    plugins: [prismaWasmAsFile],
    // Names stay, for the sake of stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    // Native code and WebAssembly are found beside the modules that load them.
    external: ['koffi', 'pg-native', 'web-tree-sitter'],
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
    logLevel: 'warning',
    metafile: true,
    ...settings,
  });
  return {
    inputs: Object.keys(metafile.inputs),
    outputs: Object.keys(metafile.outputs).map((path) => resolve(root, path)),
  };
}
