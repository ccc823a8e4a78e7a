"""A LangChain tool with which an agent asks what it knows. Pass it to `create_agent` or `bind_tools`."""

from langchain_core.tools import BaseTool, tool

import ken


def knowledge_tool(game: ken.Game, role: str) -> BaseTool:
    """The tool speaks only of the role's own view, so it gives away nothing that the role could not work out."""

    @tool(parse_docstring=True)
    def ask_ken(formula: str, view: str = "") -> str:
        """Says whether a formula about the game is true, false, depends on what you have not seen, or is unknown.

        Args:
            formula: A fluent such as `car(2)`, or a formula with `not`, `and`, `or` and `knows(role, formula)`.
            view: Your moves so far between `;`, each followed by `->` and what you perceived, if anything.
        """
        try:
            answer = game.ask(formula, view=ken.View(role, view))
        except ken.KenError as error:
            # A model can mend its question from the message.
            return f"error: {error}"
        return f"{answer.verdict.value}: {answer.reason}"

    return ask_ken
