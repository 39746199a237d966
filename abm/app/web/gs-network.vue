<!-- The streets of one neighbourhood, beside a card for each. -->
<template>
  <div class="network-parts">
    <div class="card streets">
      <gs-street :street="network.street" :chosen="network.home" :act="act"></gs-street>
      <ul class="key">
        <li v-for="state in network.states" :key="state.label">
          <svg class="icon" :style="{ color: state.colour }"><use href="#gs-house"></use></svg><span v-text="state.label"></span>
        </li>
        <li><svg class="icon" style="color: #999"><use href="#gs-rented"></use></svg>Rented</li>
        <li><i class="halo"></i>Changed this year</li>
        <li><i class="frame"></i>Chosen home</li>
        <li><svg class="icon"><use href="#gs-heat-pump"></use></svg>Heat pump</li>
        <li><svg class="icon"><use href="#gs-car"></use></svg>Car</li>
        <li><i class="wire trading"></i><svg class="icon"><use href="#gs-trade"></use></svg>Trades locally</li>
        <li v-for="stress in network.stresses" :key="stress.label">
          <i class="wire" :style="{ background: stress.colour }"></i><span v-text="stress.label"></span>
        </li>
        <li><i class="wire double"></i><svg class="icon"><use href="#gs-works"></use></svg>Reinforced</li>
      </ul>
    </div>
    <div class="places">
      <div>
        <button
          v-for="place in network.places" :key="place.number" class="card place"
          :aria-pressed="String(place.number === network.chosen)"
          @click="act('visit', { household: place.first_home, tab: 'network' })"
        >
          <span class="spread"><b v-text="place.name"></b><span class="quiet" v-text="place.about"></span></span>
          <span class="states">
            <i
              v-for="state in place.states" :key="state.label" :title="`${state.label}: ${Math.round(100 * state.share)}%`"
              :style="{ width: 100 * state.share + '%', background: state.colour }"
            ></i>
          </span>
          <span class="spread">
            <span v-text="place.pv"></span>
            <span class="stress" title="Its transformer, cable or voltage that comes nearest to its limit" :style="{ background: place.stress_colour }" v-text="place.stress"></span>
          </span>
          <span v-if="place.pinned" class="then" v-text="place.pinned"></span>
          <span class="signs">
            <span v-for="sign in place.signs" :key="sign.icon" :title="sign.label">
              <svg class="icon" role="img" :aria-label="sign.label"><use :href="'#gs-' + sign.icon"></use></svg><span v-text="sign.text"></span>
            </span>
          </span>
        </button>
      </div>
    </div>
    <div v-if="network.pinned_street" class="card streets pinned">
      <gs-street :street="network.pinned_street" :chosen="network.home" prefix="Pinned: " :act="act"></gs-street>
    </div>
  </div>
</template>

<script>
module.exports = { props: ["network", "act"] };
</script>
