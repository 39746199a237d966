<!-- Rows of maps of an area, which all share their outlines. -->
<template>
  <div class="parts">
    <div v-for="row in area.rows" :key="row.about">
      <p class="quiet about-maps" v-text="row.about"></p>
      <div class="maps">
        <figure v-for="(map, number) in row.maps" :key="number" class="card choropleth">
          <figcaption><b v-text="map.title"></b></figcaption>
          <svg v-bind="{ viewBox: area.box }" role="img" :aria-label="map.title">
            <path v-for="(region, at) in map.regions" :key="at" :d="area.paths[at]" :fill="region.colour">
              <title v-text="region.tip"></title>
            </path>
          </svg>
          <ul>
            <li v-for="entry in map.legend" :key="entry.label">
              <i :style="{ background: entry.colour }"></i><span v-text="entry.label"></span>
            </li>
          </ul>
        </figure>
      </div>
    </div>
  </div>
</template>

<script>
module.exports = { props: ["area"] };
</script>
