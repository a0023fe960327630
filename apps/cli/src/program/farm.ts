import { Argument, type Command, Option } from 'commander';
import { dataOption, examples, id, jsonOption, pairs, wholeNumber, withFarmOptions } from './arguments.ts';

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
    .option('--no-agent', "do not use this machine's devices")
    .option('--no-demo', 'queue no sweep on the first start')
    .addHelpText('after', examples('tunefarm up --host 0.0.0.0'))
    .action(async (options) => (await import('../commands/up.ts')).run(options));

  program
    .command('agent')
    .description("lend this machine's devices to a farm")
    .addOption(new Option('--url <url>', "the farm's address").env('TUNEFARM_URL').makeOptionMandatory())
    .addOption(
      new Option('--token <token>', 'a token with the role agent')
        .env('TUNEFARM_TOKEN')
        .makeOptionMandatory(),
    )
    .option('--label <K=V>', 'a label for selectors; may be repeated', pairs)
    .addOption(dataOption())
    .addHelpText('after', examples('tunefarm agent --url http://lab:7411 --token tf_… --label room=2'))
    .action(async (options) => (await import('../commands/agent.ts')).run(options));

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
    .description('list the sweeps, or show, pause, resume or cancel one')
    .addArgument(
      new Argument('[action]').choices(['list', 'show', 'pause', 'resume', 'cancel']).default('list'),
    )
    .argument('[id]', 'the sweep', id)
    .option('--limit <count>', 'list this many, newest first', wholeNumber(1, 500), 50)
    .addOption(jsonOption());
  withFarmOptions(sweeps)
    .addHelpText(
      'after',
      examples('tunefarm sweeps', 'tunefarm sweeps show 12 --json', 'tunefarm sweeps pause 12'),
    )
    .action(async (action, sweep, options) =>
      (await import('../commands/sweeps.ts')).run(action, sweep, options),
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

  const doctor = program
    .command('doctor')
    .description('check drivers, devices and the coordinator, and say how to mend what fails')
    .addOption(jsonOption());
  withFarmOptions(doctor)
    .addHelpText('after', examples('tunefarm doctor --url http://lab:7411 --token tf_…'))
    .action(async (options) => (await import('../commands/doctor.ts')).run(options));
}
