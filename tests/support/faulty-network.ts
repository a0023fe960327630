// A proxy between agents and one coordinator, which can cut and delay, and notes what was acknowledged.
import { once } from 'node:events';
import { createServer, type IncomingMessage, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** `deaf`: requests arrive and are acted on, but their answers are lost. */
export type Weather = 'clear' | 'cut' | 'slow' | 'deaf';

export async function startFaultyNetwork(
  port: number,
  random: () => number,
  onReport: (body: string, isAcknowledged: boolean) => void,
) {
  let weather: Weather = 'clear';
  const delay = () => (weather === 'slow' ? sleep(1500 * random()) : undefined);

  const server = createServer(async (incoming, outgoing) => {
    try {
      const body = Buffer.concat(await incoming.toArray());
      await delay();
      if (weather === 'cut') throw new Error('cut');
      const isReport = incoming.url === '/trpc/agent.report';
      if (isReport) onReport(String(body), false);
      const { method, url: path, headers } = incoming;
      const forwarded = request({ host: '127.0.0.1', port, method, path, headers, agent: false });
      const [answer] = (await once(forwarded.on('error', () => {}).end(body), 'response')) as [
        IncomingMessage,
      ];
      const bytes = Buffer.concat(await answer.toArray());
      if (isReport && answer.statusCode === 200) onReport(String(body), true);
      await delay();
      if (weather === 'deaf') throw new Error('lost');
      outgoing.writeHead(answer.statusCode!, answer.headers).end(bytes);
    } catch {
      outgoing.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    setWeather(next: Weather) {
      weather = next;
      if (next === 'cut') server.closeAllConnections();
    },
    stop: () => server.close().closeAllConnections(),
  };
}
