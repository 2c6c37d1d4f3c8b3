require('node:net').connect(Number(process.env.PORT), '127.0.0.1').pipe(process.stdout);
