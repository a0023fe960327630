// Stands for adb and one phone, whose files are under PHONE. It follows adb's manual and its client's source:
// - `shell` joins its arguments with spaces, unescaped, and the phone's shell reads the result.
// - With -T, stdin, stdout and stderr are apart and binary, and the end of stdin is passed on.
// - It exits with the command's status, or 128 plus its signal; but with 0, silently, when the phone goes away.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';

const phone = process.env.PHONE;
const read = (name) => readFileSync(`${phone}/${name}`, 'utf8');
const [flag, serial, command, mode, ...words] = process.argv.slice(2);

function fail(message) {
  console.error(`adb: ${message}`);
  process.exit(1);
}

if (flag !== '-s' || command !== 'shell' || mode !== '-T') fail('the stand-in knows only -s SERIAL shell -T');
if (serial !== read('serial')) fail(`device '${serial}' not found`);
if (read('state') === 'offline') fail('device offline');
if (read('state') === 'unauthorized') {
  fail(`device unauthorized.
This adb server's $ADB_VENDOR_KEYS is not set
Try 'adb kill-server' if that seems wrong.
Otherwise check for a confirmation dialog on your device.`);
}

const bootId = read('boot_id');
const script = words
  .join(' ')
  .replaceAll('/data/local/tmp', `${phone}/tmp`)
  .replaceAll('/proc/sys/kernel/random', phone);
const env = { ...JSON.parse(read('environment')), PATH: `${phone}/bin:/usr/bin:/bin` };
const shell = spawn('sh', ['-c', script], { env, cwd: '/' });
process.stdin.pipe(shell.stdin).on('error', () => {});
shell.stdout.pipe(process.stdout);
shell.stderr.pipe(process.stderr);
shell.on('close', (status, signal) =>
  process.stdout.write('', () => process.exit(status ?? 128 + constants.signals[signal])),
);
setInterval(() => (read('state') !== 'device' || read('boot_id') !== bootId) && process.exit(0), 50);
