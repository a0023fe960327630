FROM node:22-bookworm-slim
WORKDIR /app
COPY . .
RUN npm ci --ignore-scripts --include=dev && npm run build && install -d -o node /data
USER node
ENV TUNEFARM_DATA=/data TUNEFARM_LOG_LEVEL=info
VOLUME /data
EXPOSE 7411
HEALTHCHECK --interval=10s --start-period=30s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:7411/health').then((r) => process.exit(r.ok ? 0 : 1))"]
CMD ["node", "apps/cli/bin/tunefarm.js", "up", "--host", "0.0.0.0", "--no-agent"]
