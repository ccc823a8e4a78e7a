"""`ken mcp` with the official client."""

import asyncio

from conftest import KEN, PLAY, QUESTION
from mcp import ClientSession, StdioServerParameters
from mcp.client.stdio import stdio_client

SEEN = {"game": "monty-hall", "role": "candidate", "view": "choose(1); noop -> 3"}


async def converse():
    async with (
        stdio_client(StdioServerParameters(command=KEN, args=["mcp"])) as streams,
        ClientSession(*streams) as session,
    ):
        await session.initialize()

        async def call(tool, is_error=False, **arguments):
            result = await session.call_tool(tool, arguments)
            assert result.is_error == is_error, result
            return result.structured_content

        tools = {tool.name: tool for tool in (await session.list_tools()).tools}
        assert set(tools) == {"list_games", "check_rules", "ask", "prove", "odds", "legal_moves", "smcdel"}
        assert all(
            field["description"] for tool in tools.values() for field in tool.input_schema["properties"].values()
        )

        assert (await call("ask", game="krieg-tictactoe", formula=QUESTION, after=PLAY))["verdict"] == "true"
        assert (await call("ask", formula="car(2)", **SEEN))["verdict"] == "depends"
        assert (await call("odds", formula="car(2)", **SEEN))["probability"] == "2/3"
        assert (await call("odds", formula="car(D)", **SEEN))["odds"][1] == {"values": {"D": "2"}, "probability": "2/3"}
        host = {"random": "prefer(mix(3: does(Me, open_door(3)), 1: does(Me, open_door(2))), true)"}
        assert (await call("odds", formula="car(2)", follow=host, **SEEN))["probability"] == "4/7"
        assert (await call("legal_moves", **SEEN))["legal"] == {"candidate": ["noop", "switch"]}
        assert (await call("prove", game="monty-hall", formula="not terminal", depth=2))["cleared_depth"] == 2
        scene = "VARS 1,2  LAW 1 | 2  OBS alice: 1  bob: 2  VALID? [! ~ alice knows whether 2] bob knows that 1"
        assert scene in " ".join(tools["smcdel"].description.split("\n"))
        assert (await call("smcdel", scene=scene))["answers"][0]["verdict"] == "true"
        assert "(role candidate)" in (await call("list_games", name="monty-hall"))["rules"]

        # The rules that a tool's description shows must be good ones.
        shown = tools["check_rules"].description.split("`role(a).")[1].split("`")[0]
        assert (await call("check_rules", game=f"role(a).{shown}"))["valid"]
        refusal = await call("ask", is_error=True, game="monty-hall", formula="cra(1)")
        assert refusal["diagnostics"][0]["hint"] == "did you mean `car`?"


def test_every_tool():
    asyncio.run(converse())
