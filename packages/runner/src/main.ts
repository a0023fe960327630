import { writeSync } from 'node:fs';
import { messageOf } from '@tunefarm/plan';
import { UnfitError } from './driver.ts';
import { encodeFrame, type Frame, frameReader } from './frames.ts';
import { createHandlers, type Handler } from './handlers.ts';
import { die, tieToParent } from './lifetime.ts';
import { openclDriver } from './opencl/driver.ts';
import { DriverError } from './opencl/errors.ts';
import type { Command, RunnerMessage } from './protocol.ts';
import { vulkanDriver } from './vulkan/driver.ts';

const stdout = 1;
const driver = process.argv.includes('--vulkan') ? vulkanDriver : openclDriver;
const handlers = createHandlers(driver, (runningMs) => send({ runningMs }));

// Not through process.stdout, which may hold back part of a frame while a driver prints.
function send(message: RunnerMessage, payload?: Uint8Array): void {
  for (const part of encodeFrame(message, payload)) {
    for (let sent = 0; sent < part.length; ) {
      try {
        sent += writeSync(stdout, part, sent, Math.min(part.length - sent, 1 << 30));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') die();
      }
    }
  }
}

async function answer({ header, payload }: Frame): Promise<void> {
  try {
    const request = JSON.parse(header);
    if (!Object.hasOwn(handlers, request.command)) throw new Error(`unknown command "${request.command}"`);
    const reply = await (handlers[request.command as Command] as Handler<Command>)(request, payload);
    if (reply instanceof Uint8Array) send({ reply: {} }, reply);
    else send({ reply: reply ?? {} });
  } catch (error) {
    if (error instanceof DriverError) send({ refusal: { call: error.call, code: error.code } });
    else send({ refusal: { message: messageOf(error), harmless: error instanceof UnfitError } });
  }
}

tieToParent();
process.stdin.on(
  'data',
  frameReader(answer, () => {}),
);
