// `npm start`: from a fresh clone to a running farm. Its arguments go to `tunefarm up`.
import { pathToFileURL } from 'node:url';
import { needs, provide } from './system-packages.mjs';
import { cli, installAndBuild } from './workspace.mjs';

// npm itself, because the script in package.json replaces its shell.
const parent = process.ppid;
installAndBuild();
const args = process.argv.slice(2);
// With no driver the farm still serves agents on other machines.
if (!args.some((arg) => ['--no-agent', '--help', '-h'].includes(arg))) await provide([needs.anyDriver]);

stopWithNpm();
process.chdir(process.env.INIT_CWD ?? process.cwd());
process.argv = [process.execPath, cli, 'up', ...args];
await import(pathToFileURL(cli).href);

/** npm cannot pass kill -9 on, and a farm that outlived it would hold the data and the port unseen. */
function stopWithNpm() {
  setInterval(() => process.ppid !== parent && process.emit('SIGTERM'), 200).unref();
}
