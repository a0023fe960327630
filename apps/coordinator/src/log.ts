import { type DestinationStream, type Level, type Logger, pino } from 'pino';

/** Tokens, and the passwords in URLs. An error's message may quote either. */
const secrets = /(?<=tf_)[0-9a-f]{16,}|(?<=:\/\/[^\s:/@"]*:)[^\s@"]+(?=@)/g;

/** One JSON object a line. */
export function createLog(level: Level | 'silent', destination: DestinationStream = process.stderr): Logger {
  return pino(
    {
      level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      hooks: { streamWrite: (line) => line.replace(secrets, '***') },
    },
    destination,
  );
}
