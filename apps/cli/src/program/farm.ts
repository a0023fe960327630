import { Argument, type Command, Option } from 'commander';
import { defineAgent, withHostOptions } from './agent.ts';
import {
  age,
  dataOption,
  examples,
  hostNames,
  id,
  jsonOption,
  priorityOption,
  wholeNumber,
  withFarmOptions,
} from './arguments.ts';

export const defaultPort = 7411;

export function addFarmCommands(program: Command): void {
  program.commandsGroup('The farm:');

  program
    .command('up')
    .description('start the coordinator, the dashboard and a local agent')
    .addOption(dataOption())
    .option('--host <host>', 'the address to listen on; 0.0.0.0 lets other machines in', '127.0.0.1')
    .option(
      '--port <port>',
      'the port to listen on; 0 takes any free one',
      wholeNumber(0, 65535),
      defaultPort,
    )
    .addOption(
      new Option('--allow-host <names>', "the farm's host names, if not this machine's own")
        .env('TUNEFARM_ALLOW_HOST')
        .argParser(hostNames),
    )
    .addOption(
      new Option('--tls-cert <file>', 'serve HTTPS with this certificate chain, in PEM').env(
        'TUNEFARM_TLS_CERT',
      ),
    )
    .addOption(new Option('--tls-key <file>', 'its private key').env('TUNEFARM_TLS_KEY'))
    .option('--trust-proxy', 'believe the X-Forwarded headers of one proxy in front')
    .addOption(
      new Option('--log-level <level>', 'for the JSON log on stderr')
        .choices(['debug', 'info', 'warn', 'error', 'silent'])
        .env('TUNEFARM_LOG_LEVEL')
        .default('warn'),
    )
    .option('--no-agent', "do not use this machine's devices")
    .option('--no-probes', 'do not probe new device models unasked')
    .option('--no-demo', 'queue no sweep on the first start')
    .addHelpText('after', examples('tunefarm up --host 0.0.0.0'))
    .action(async (options) => (await import('../commands/up.ts')).run(options));

  defineAgent(program.command('agent'), 'tunefarm agent');

  const devices = program
    .command('devices')
    .description('list the devices and why each is idle, or change one')
    .addArgument(
      new Argument('[action]').choices(['list', 'pause', 'drain', 'resume', 'remove']).default('list'),
    )
    .argument('[id]', 'the device to change', id)
    .option('--local', "ask this machine's drivers, not a farm")
    .addOption(jsonOption());
  withFarmOptions(devices)
    .addHelpText('after', examples('tunefarm devices', 'tunefarm devices drain 3'))
    .action(async (action, device, options) =>
      (await import('../commands/devices.ts')).run(action, device, options),
    );

  const sweeps = program
    .command('sweeps')
    .description('list the sweeps, show, steer or delete one, or prune old ones')
    .addArgument(
      new Argument('[action]')
        .choices(['list', 'show', 'pause', 'resume', 'cancel', 'prioritise', 'delete', 'prune'])
        .default('list'),
    )
    .argument('[id]', 'the sweep', id)
    .option('--limit <count>', 'list this many, newest first', wholeNumber(1, 500), 50)
    .addOption(priorityOption())
    .option('--older-than <duration>', 'prune the sweeps that ended at least this long ago, such as 90d', age)
    .option('--dry-run', 'only say what prune would delete')
    .addOption(jsonOption());
  withFarmOptions(sweeps)
    .addHelpText(
      'after',
      examples(
        'tunefarm sweeps',
        'tunefarm sweeps show 12 --json',
        'tunefarm sweeps prioritise 12 --priority high',
        'tunefarm sweeps prune --older-than 90d',
      ),
    )
    .action(async (action, sweep, options) =>
      (await import('../commands/sweeps.ts')).run(action, sweep, options),
    );

  const networks = program
    .command('networks')
    .description('list the networks that were tuned, or show or steer one')
    .addArgument(
      new Argument('[action]').choices(['list', 'show', 'pause', 'resume', 'cancel']).default('list'),
    )
    .argument('[id]', 'the network', id)
    .addOption(jsonOption());
  withFarmOptions(networks)
    .addHelpText(
      'after',
      examples('tunefarm networks', 'tunefarm networks show 3', 'tunefarm networks pause 3'),
    )
    .action(async (action, network, options) =>
      (await import('../commands/networks.ts')).run(action, network, options),
    );

  const token = program
    .command('token')
    .description('create, list and revoke tokens, or make a sign-in link')
    .addArgument(new Argument('[action]').choices(['list', 'create', 'revoke', 'sign-in']).default('list'))
    .argument('[id]', 'the token to revoke', id)
    .addOption(
      new Option('--role <role>', 'for create and sign-in').choices(['admin', 'member', 'viewer', 'agent']),
    )
    .option('--name <name>', 'who or what it is for')
    .addOption(jsonOption());
  withFarmOptions(token)
    .addHelpText(
      'after',
      examples('tunefarm token create --role agent --name pixel-8', 'tunefarm token sign-in'),
    )
    .action(async (action, target, options) =>
      (await import('../commands/token.ts')).run(action, target, options),
    );

  const backup = program
    .command('backup')
    .description('save the whole farm in one file, while it runs')
    .argument('<file>', 'where to write it')
    .option('--force', 'replace the file if it exists');
  withFarmOptions(backup)
    .addHelpText('after', examples('tunefarm backup farm.gz'))
    .action(async (file, options) => (await import('../commands/backup.ts')).run(file, options));

  program
    .command('restore')
    .description('fill a new data directory, or the empty database at DATABASE_URL, from a backup')
    .argument('<file>', 'what "tunefarm backup" wrote')
    .addOption(dataOption())
    .addHelpText('after', examples('tunefarm restore farm.gz --data new-farm'))
    .action(async (file, options) => (await import('../commands/restore.ts')).run(file, options));

  const doctor = program
    .command('doctor')
    .description('check drivers, devices and the coordinator, and say how to mend what fails')
    .addOption(jsonOption());
  withFarmOptions(withHostOptions(doctor))
    .addHelpText(
      'after',
      examples('tunefarm doctor --url http://lab:7411 --token tf_…', 'tunefarm doctor --ssh pi@board'),
    )
    .action(async (options) => (await import('../commands/doctor.ts')).run(options));
}
