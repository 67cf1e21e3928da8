"""satori-python's own server, with one login. Each message that it is sent is printed, and answered with its files."""

import json
import sys
from datetime import datetime

from satori import Api, Channel, Event, Image, Login, MessageObject, User, select
from satori.server import Server

port, token = int(sys.argv[1]), sys.argv[2]
server = Server(host="127.0.0.1", port=port, token=token)
login = Login(adapter="test", platform="line", user=User("bot"))


class OneLogin:
    def ensure(self, platform, self_id):
        return (platform, self_id) == (login.platform, login.user.id)

    @staticmethod
    def proxy_urls():
        return []

    async def get_logins(self):
        return [login]

    async def handle_internal(self, request, path):
        raise NotImplementedError

    async def handle_proxied(self, prefix, url):
        return None


@server.route(Api.MESSAGE_CREATE)
async def create(request):
    sent = MessageObject("1", request.params["content"])
    images = select(sent.message, Image)
    files = [server.get_local_file(image.src).hex() for image in images]
    print(json.dumps({"content": sent.content, "files": files}), flush=True)
    answer = MessageObject("2", '<quote id="1"/>seen' + "".join(map(str, images)))
    channel = Channel(request.params["channel_id"])
    for message, user in [(sent, login.user), (answer, User("7", "Line User"))]:
        await server.post(Event("message-created", datetime.now(), login, channel=channel, message=message, user=user))
    return [sent]


server.providers.append(OneLogin())
server.run()
