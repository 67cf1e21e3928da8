"""A bot on NoneBot's Satori adapter. It prints a JSON line for each thing that it sees or does."""

import json
import sys

import nonebot
from nonebot.adapters.satori import Adapter, Bot
from nonebot.adapters.satori.event import Event, MessageCreatedEvent
from nonebot.message import event_preprocessor

port, token = int(sys.argv[1]), sys.argv[2]
nonebot.init(
    driver="~aiohttp",
    log_level="WARNING",
    satori_clients=[{"host": "127.0.0.1", "port": port, "token": token}],
)
driver = nonebot.get_driver()
driver.register_adapter(Adapter)


def tell(**fields):
    print(json.dumps(fields), flush=True)


@driver.on_bot_connect
async def on_connect(bot: Bot):
    tell(connected=bot.platform)


@event_preprocessor
async def on_event(event: Event):
    tell(event=type(event).__name__)


@nonebot.on_message().handle()
async def on_message(bot: Bot, event: MessageCreatedEvent):
    for image in event.get_message().get("img"):
        tell(downloaded=(await bot.download(image.data["src"])).hex())
    if event.user.id == bot.get_self_id():
        return
    tell(heard=event.get_plaintext(), to_me=event.to_me)
    if event.get_plaintext() == "ping":
        await bot.send(event, "pong")


nonebot.run()
