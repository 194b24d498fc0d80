"""`push_to_hub` among a recipe's training arguments.

`Trainer` would upload the last step and a pickle. What is uploaded here is the finished folder.
"""

from pathlib import Path

from huggingface_hub import HfApi

from preorder_nn.core.errors import PreorderError
from preorder_nn.translators.neural.settings import HubSettings


def publish(folder: Path, hub: HubSettings) -> None:
    """A comparison has many models, so each gets a branch that is named like its folder."""
    if not hub.push_to_hub or hub.hub_model_id is None:
        return
    api = HfApi(token=hub.hub_token)
    try:
        repository = api.create_repo(hub.hub_model_id, private=hub.hub_private_repo, exist_ok=True).repo_id
        api.create_branch(repository, branch=folder.name, exist_ok=True)
        api.upload_folder(repo_id=repository, folder_path=folder, revision=folder.name)
    except Exception as error:  # the client raises its own errors, its HTTP library's and OSError
        reason = str(error).strip().partition("\n")[0]
        raise PreorderError(
            f"cannot upload to {hub.hub_model_id}: {reason}. The model is in the cache, so run this again"
        ) from error
