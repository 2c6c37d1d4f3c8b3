const net = require('node:net');
const address = { host: '127.0.0.1', port: Number(process.env.PORT) };
if (process.argv[2] === 'ask') net.connect(address).pipe(process.stdout);
else net.createServer((client) => client.on('error', () => {}).end('hello\n')).listen(address);
