using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Labeling;

/// <summary>Lower bounds on what is left of a journey, from searches backwards.</summary>
/// <remarks>
/// If charge could be bought and sold anywhere at a price no higher than the best stop's, the rest would be a plain
/// shortest path. Two prices are used: that of the best stop, which is tight while charge is lacking, and that at
/// home, which is tight once it is not.
/// </remarks>
internal sealed class JourneyBounds
{
    private readonly Journey _journey;
    private readonly Market _cheap;
    private readonly Market? _dear;

    public JourneyBounds(Journey journey)
    {
        Network network = journey.Network;
        double low = Math.Min(journey.HomePrice, network.LeastPrice);
        _journey = journey;
        _cheap = new Market(journey, network.LeastPerM(low) >= 0 ? low : 0);
        _dear = double.IsFinite(network.LeastPrice) && network.LeastPrice > _cheap.Price
            && network.LeastPerM(network.LeastPrice) >= 0
            ? new Market(journey, network.LeastPrice)
            : null;
        Market first = _dear ?? _cheap;
        IsConnected = double.IsFinite(first.Legs[0].Whole().Weight + first.After[0].Weight);
    }

    /// <summary>The journey can be made, if the battery is left aside.</summary>
    public bool IsConnected { get; }

    /// <summary>The least objective that any journey through a label can have.</summary>
    public double Key(in Label label)
    {
        if (label.Node < 0)
        {
            return double.NegativeInfinity;
        }

        double cheap = _cheap.Least(label);
        (double dear, double price) = _dear is null ? (cheap, _cheap.Price) : (_dear.Least(label), _dear.Price);
        double level = label.Slope >= price ? label.Low
            : label.Slope <= _cheap.Price ? label.High
            : Math.Clamp((dear - cheap) / (price - _cheap.Price), label.Low, label.High);
        return double.IsFinite(cheap + dear)
            ? label.CostAt(level) + Math.Max(cheap - _cheap.Price * level, dear - price * level)
            : double.PositiveInfinity;
    }

    /// <summary>Takes the searches further, where that may raise a label's key.</summary>
    public void Sharpen(in Label label)
    {
        CostToGo? dear = label.Node < 0 ? null : _dear?.Legs[label.Leg];
        bool lacks = dear is not null
            && label.High - _journey.Floor < dear.Loss(label.Node) + _dear!.After[label.Leg].Loss;
        CostToGo search = dear is not null && (lacks || !dear.Knows(label.Node)) ? dear : _cheap.Legs[label.Leg];
        if (label.Node >= 0)
        {
            search.Approach(label.Node, most: 64 + search.Settled / 32);
        }
    }

    private sealed class Market
    {
        /// <summary>The least that the charge at the end can be worth, at this price less that at home.</summary>
        private readonly double _atEnd;

        public Market(Journey journey, double price)
        {
            Price = price;
            Legs = Array.ConvertAll(journey.Legs, leg => new CostToGo(journey.Network, leg, price));
            After = new (double, double)[Legs.Length];
            for (int leg = Legs.Length - 1; leg > 0; leg--)
            {
                (double weight, double loss, _) = Legs[leg].Whole();
                After[leg - 1] = (After[leg].Weight + weight, After[leg].Loss + loss);
            }

            _atEnd = (price - journey.HomePrice)
                * (price < journey.HomePrice ? 1 : Math.Min(journey.Floor, journey.Start));
        }

        public double Price { get; }

        public CostToGo[] Legs { get; }

        /// <summary>For each leg, the totals of those after it.</summary>
        public (double Weight, double Loss)[] After { get; }

        /// <summary>The bound for an empty battery.</summary>
        public double Least(in Label label) => Legs[label.Leg].Least(label.Node) + After[label.Leg].Weight + _atEnd;
    }
}
