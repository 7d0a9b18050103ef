using System.Net;
using k8s.Models;

namespace BatteryPlatform.Tests.Operations;

/// <summary>A pod of the namespace, by its labels; or, with none, an address outside the cluster.</summary>
internal sealed record Peer(IDictionary<string, string>? Labels, string Address = "10.0.0.1");

/// <summary>Decides a TCP connection by the rules of Kubernetes, for the selectors that the manifests use.</summary>
internal sealed class NetworkPolicies(V1NetworkPolicy[] policies)
{
    public bool Allow(Peer from, Peer to, int port)
    {
        V1NetworkPolicySpec[] leaving = Isolating(from, "Egress");
        V1NetworkPolicySpec[] entering = Isolating(to, "Ingress");
        bool mayLeave = leaving is []
            || leaving.SelectMany(spec => spec.Egress ?? []).Any(rule => Has(rule.To, to) && Has(rule.Ports, port));
        bool mayEnter = entering is [] || entering.SelectMany(spec => spec.Ingress ?? [])
            .Any(rule => Has(rule.FromProperty, from) && Has(rule.Ports, port));
        return mayLeave && mayEnter;
    }

    private static bool Selects(V1LabelSelector selector, Peer peer) => peer.Labels is { } labels
        && (selector.MatchLabels ?? new Dictionary<string, string>()).All(labels.Contains)
        && (selector.MatchExpressions ?? []).All(rule =>
            rule.Values.Any(value => labels.Contains(new(rule.Key, value))) == (rule.OperatorProperty == "In"));

    private static bool Has(IList<V1NetworkPolicyPeer>? peers, Peer peer) => peers is null || peers.Any(named =>
        named.IpBlock is { } block
            ? IPNetwork.Parse(block.Cidr).Contains(IPAddress.Parse(peer.Address))
            : named.NamespaceSelector is null && Selects(named.PodSelector, peer));

    private static bool Has(IList<V1NetworkPolicyPort>? ports, int port) => ports is null || ports.Any(range =>
        range.Protocol is null or "TCP"
        && int.Parse(range.Port) <= port
        && port <= (range.EndPort ?? int.Parse(range.Port)));

    private V1NetworkPolicySpec[] Isolating(Peer peer, string direction) => [.. policies
        .Select(policy => policy.Spec)
        .Where(spec => spec.PolicyTypes.Contains(direction) && Selects(spec.PodSelector, peer))];
}
