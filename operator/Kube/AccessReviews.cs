using k8s;
using k8s.Models;

namespace Rein.Operator.Kube;

internal static class AccessReviews
{
    /// <summary>Asks the API server whether it would let this user do that.</summary>
    public static async Task<bool> IsAllowedAsync(
        this KubeApi api, Caller user, V1ResourceAttributes attributes, CancellationToken cancellationToken)
    {
        var spec = new V1SubjectAccessReviewSpec
        {
            User = user.Username,
            Uid = user.Uid,
            Groups = user.Groups,
            Extra = user.Extra,
            ResourceAttributes = attributes,
        };
        var review = new V1SubjectAccessReview { Spec = spec };
        return (await api.Typed.AuthorizationV1.CreateSubjectAccessReviewAsync(review, cancellationToken: cancellationToken)).Status.Allowed;
    }
}
