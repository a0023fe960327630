import { mkdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { shellWord } from '@tunefarm/plan';
import { writeWhole } from '../files.ts';
import { agentCommand, agentFiles } from '../installation.ts';
import { note, print } from '../print/text.ts';

/** What the agent, its tools and its drivers read, and a service would not inherit. */
const inherited =
  /^(PATH|TUNEFARM_(APIS|LANES|(OPENCL|VULKAN)_LIBRARY|DRIVER_PATH|SYSFS)|ANDROID_(HOME|NDK_\w+)|OCL_ICD_\w+|VK_\w+)$/;

function write(path: string, text: string, mode: number): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  writeWhole(path, text, mode);
  note(`Wrote ${path}`);
}

/** The token stays in a script that only its owner can read, and out of the unit, which systemd shows to all. */
export function writeService(name: string, args: string[], token: string): void {
  const config = process.env.XDG_CONFIG_HOME || join(homedir(), '.config');
  const settings = [
    ...Object.entries(process.env).filter(([key]) => inherited.test(key)),
    ['TUNEFARM_TOKEN', token],
  ];
  const lines = [
    ...settings.map(([key, value]) => `export ${key}=${shellWord(value!)}`),
    `exec ${[...agentCommand, ...args].map(shellWord).join(' ')}`,
  ];
  const script = join(config, 'tunefarm', 'agents', `${name}.sh`);
  write(script, `${lines.join('\n')}\n`, 0o600);
  const template = (file: string) => readFileSync(join(agentFiles, file), 'utf8');

  if (process.env.TERMUX_VERSION) {
    const boot = join(homedir(), '.termux', 'boot', 'tunefarm');
    write(boot, template('termux-boot.sh'), 0o700);
    note('Install the Termux:Boot app and open it once, and the agent starts at each boot. To start it now:');
    print(`sh ${shellWord(boot)} &`);
  } else if (process.platform === 'linux') {
    const unit = 'tunefarm-agent@.service';
    const instance = unit.replace('@', `@${name}`);
    write(join(config, 'systemd', 'user', unit), template(unit), 0o644);
    note('To start it now, and at each boot:');
    print(
      `loginctl enable-linger && systemctl --user enable ${instance} && systemctl --user restart ${instance}`,
    );
  } else {
    note("Have this system's service manager run:");
    print(`sh ${shellWord(script)}`);
  }
}
