import { build, markInstalled } from './workspace.mjs';

if (process.env.npm_lifecycle_event === 'prepare') markInstalled();
build();
