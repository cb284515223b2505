"""Chat programs and mail read a page's head without running it, and would call every link "Streamlit"."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

NAME = "STAP Designer"
LINE = "Does a transmit code help your airborne radar to see slow targets? Enter the radar and read the verdict."
_THEIRS = b"<title>Streamlit</title>"
_OURS = (
    f'<title>{NAME}</title><meta name="description" content="{LINE}">'
    f'<meta property="og:title" content="{NAME}"><meta property="og:description" content="{LINE}">'
    '<meta property="og:type" content="website">'
).encode()


class LinkPreview:
    """ASGI middleware that puts our head into Streamlit's page."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Every route is the same page, and none has a dot in its name as files do.
        if scope["type"] != "http" or scope["method"] != "GET" or "." in scope["path"].rpartition("/")[2]:
            await self._app(scope, receive, send)
            return
        start: Message = {}
        body = bytearray()

        async def rewrite(message: Message) -> None:
            if message["type"] == "http.response.start" and _is_a_whole_page(message):
                start.update(message)
            elif not start or message["type"] != "http.response.body":
                await send(message)
            else:
                body.extend(message.get("body", b""))
                if not message.get("more_body"):
                    page = bytes(body).replace(_THEIRS, _OURS)
                    MutableHeaders(scope=start)["content-length"] = str(len(page))
                    await send(start)
                    await send({"type": "http.response.body", "body": page})

        # Asked for as it is, whole and not compressed.
        headers = [(name, value) for name, value in scope["headers"] if name not in (b"accept-encoding", b"range")]
        await self._app({**scope, "headers": headers}, receive, rewrite)


def _is_a_whole_page(start: Message) -> bool:
    return start["status"] == 200 and Headers(raw=start["headers"]).get("content-type", "").startswith("text/html")
