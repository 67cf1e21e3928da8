"""A bot on satori-python. It prints a JSON line for each thing that it sees or does."""

import json
import sys

from satori import EventType, File, Image, Quote, Text, Upload, select
from satori.client import App, WebsocketsInfo

port, token = int(sys.argv[1]), sys.argv[2]
app = App(WebsocketsInfo(host="127.0.0.1", port=port, token=token))


def tell(**fields):
    print(json.dumps(fields), flush=True)


@app.register
async def on_event(account, event):
    tell(event=event.type, platform=account.platform)
    if event.type != EventType.MESSAGE_CREATED:
        return
    elements = event.message.message
    for file in [*select(elements, File), *select(elements, Image)]:
        tell(downloaded=(await account.download(file.src)).hex())
    if event.user.id == account.self_id:
        return
    text = "".join(element.text for element in elements if isinstance(element, Text))
    tell(heard=text)
    if text == "ping":
        await account.send(event, [Quote(event.message.id), "pong <3"])
    if text == "files":
        uploads = [Upload(bytes([n, 255, 0]), "application/octet-stream") for n in range(3)]
        await account.send(event, [*map(File, await account.upload(*uploads)), Image.of(raw=b"\x09", mime="image/png")])
    if text == "look around":
        await account.reaction_create(event.channel.id, event.message.id, "👀")
        history = await account.message_list(event.channel.id, limit=1)
        tell(
            last=history.data[0].content,
            channels=[channel.name async for channel in account.channel_list(event.guild.id)],
            members=[member.user.name async for member in account.guild_member_list(event.guild.id)],
            logins=[login.platform for login in (await account.meta_get()).logins],
        )


app.run()
