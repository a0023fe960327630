#!/usr/bin/env node
import { existsSync } from 'node:fs';

const main = new URL('../dist/main.mjs', import.meta.url);
if (!existsSync(main)) {
  console.error(
    'tunefarm is not built. In a checkout, run "npm run build". From a git URL, install it without --ignore-scripts.',
  );
  process.exit(1);
}
await import(main);
