const port = Number(process.env.PORT);
require('node:net')
  .createServer((socket) => socket.on('error', () => {}).end(`{"name": "shop", "port": ${port}}\n`))
  .listen(port, '127.0.0.1');
