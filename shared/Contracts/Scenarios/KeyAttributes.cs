using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>A number from 0 to 1.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FractionAttribute() : RangeAttribute(0.0, 1.0);

/// <summary>A number above 0.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class PositiveAttribute : RangeAttribute
{
    public PositiveAttribute() : base(0.0, double.MaxValue) => MinimumIsExclusive = true;
}

/// <summary>A number of 0 or more.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class NotNegativeAttribute() : RangeAttribute(0.0, double.MaxValue);

/// <summary>A temperature that a battery can meet. The upper limit catches kelvin typed for °C.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class CelsiusAttribute() : RangeAttribute(-80.0, 150.0);
