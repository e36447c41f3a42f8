"""A network between a browser and a test's server, which can fail as real ones do."""

import asyncio
import threading


class Network:
    """Browsers use `url` in place of the server's. `silent` drops all bytes and closes nothing."""

    def __init__(self, server):
        self._server = server
        self.silent = False
        self.lose_reply_to = None  # the reply to the next request that starts with these bytes is lost

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        listening = asyncio.start_server(self._relay, "127.0.0.1", 0)
        self._listener = asyncio.run_coroutine_threadsafe(listening, self._loop).result()
        self.url = f"http://127.0.0.1:{self._listener.sockets[0].getsockname()[1]}"
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def link(self, link):
        return link.replace(self._server.url, self.url)

    async def _close(self):
        self._listener.close()
        relays = asyncio.all_tasks() - {asyncio.current_task()}
        for relay in relays:
            relay.cancel()
        await asyncio.gather(*relays, return_exceptions=True)

    async def _relay(self, from_browser, to_browser):
        from_server, to_server = await asyncio.open_connection("127.0.0.1", self._server.port)
        dead = doomed = False

        async def carry(source, target):
            nonlocal dead, doomed
            try:
                while data := await source.read(2**16):
                    if self.lose_reply_to and data.startswith(self.lose_reply_to):
                        doomed, self.lose_reply_to = True, None
                    if doomed and source is from_server:
                        break
                    dead = dead or self.silent
                    if not dead:
                        target.write(data)
                    elif not self.silent:
                        break  # the other end has forgotten this connection
            except ConnectionError:
                pass
            finally:
                if not self.silent:
                    target.close()

        await asyncio.gather(carry(from_browser, to_server), carry(from_server, to_browser))
