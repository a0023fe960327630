// The slim agent, which the coordinator hands out.
import { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { defineAgent } from '../program/agent.ts';
import { runProgram } from '../program/run.ts';

const name = 'node agent.mjs';
await runProgram(defineAgent(new Command(name).version(manifest.version).exitOverride(), name));
